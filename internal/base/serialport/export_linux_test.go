package serialport

// ListIn is List for other folders than /dev and /sys.
var ListIn = list
