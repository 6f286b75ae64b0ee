package settings

// User is the settings of a sink that takes a file or an address.
// The loader compares what all inputs and sinks take, to find clashes and loops.
type User interface {
	Uses() []Use
}

// Use is one thing that an input or a sink takes.
type Use struct {
	How UseKind
	// What is the device, the path or the address.
	What string
	// Network is tcp or udp, for an address.
	Network string
	// Interface is set for a socket that listens on one network interface only.
	Interface string
	// Field points to the setting, for its line.
	Field any
}

// UseKind is the way in which something is used.
type UseKind int

// The kinds of use.
const (
	ReadsDevice UseKind = iota
	WritesFile
	Listens
	// Reaches is for an address that is sent or connected to.
	Reaches
)

// Advisor is settings that can be valid and still unwise.
type Advisor interface {
	// Notices says what looks wrong, in words that follow the input's or the sink's name.
	Notices() []string
}
