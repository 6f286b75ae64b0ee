package dsc

// IsReply reports whether the call answers another.
func (c *Call) IsReply() bool { return c.reply == 'B' }
