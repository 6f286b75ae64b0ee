package serialport

import (
	"cmp"
	"path/filepath"
	"strconv"
	"strings"
)

// LinksFolder is where Linux keeps the names of USB ports that survive replugging.
const LinksFolder = "/dev/serial"

// StableNames gives a function that names a device by its serial number, or else by its socket, or else as it is.
func StableNames(linksFolder string) func(device string) string {
	stable := map[string]string{}
	for _, folder := range []string{"by-path", "by-id"} {
		names, _ := filepath.Glob(filepath.Join(linksFolder, folder, "*")) // the pattern is valid
		for _, name := range names {
			if device, err := filepath.EvalSymlinks(name); err == nil {
				stable[device] = name
			}
		}
	}
	return func(device string) string { return cmp.Or(stable[device], device) }
}

// SlowestBaud is the least that can be a port's speed.
const SlowestBaud = 300

// CutBaud splits DEVICE:BAUD, and gives 0 if there is no speed. The names under /dev/serial hold colons of their own.
func CutBaud(value string) (device string, baud int) {
	colon := strings.LastIndexByte(value, ':')
	baud, err := strconv.Atoi(value[colon+1:])
	if err != nil || colon <= 0 || baud < SlowestBaud {
		return value, 0
	}
	return value[:colon], baud
}
