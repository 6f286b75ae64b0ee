package connection

import (
	"bytes"
	"regexp"
)

// requestLine matches any method, and then a target with the version after it, or a path that runs to the end
// of the line or of what has arrived. A page can make its path longer than any buffer.
var requestLine = regexp.MustCompile(`^\s*[\w!#$%&'*+.^|~\x60-]+ (\S+ HTTP/|/\S*( [HTP]*)?([\r\n]|$))`)

// opening gathers a connection's first line, which may come in pieces.
type opening struct {
	text []byte
	over bool
}

// isHTTP takes the connection's next bytes, and reports whether it has begun like an HTTP request.
func (o *opening) isHTTP(data []byte) bool {
	if o.over {
		return false
	}
	o.text = append(o.text, data...)
	text := o.text
	if len(text) >= connectionBuffer || bytes.ContainsAny(bytes.TrimLeft(text, "\r\n"), "\r\n") {
		*o = opening{over: true}
	}
	return requestLine.Match(text)
}
