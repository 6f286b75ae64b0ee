package serialport

import (
	"os"
	"path/filepath"
	"regexp"
	"strings"
)

// portName matches the usual ports, which are listed even where /sys is missing.
var portName = regexp.MustCompile(`^(ttyS|ttyHS|ttyUSB|ttyACM|ttyAMA|rfcomm|ttyO|ttymxc)[0-9]+$`)

// List gives the serial ports. It opens none: that would raise its DTR and RTS, and could disturb a program that reads it.
func List() ([]string, error) { return list("/dev", "/sys/class/tty") }

func list(devFolder, sysFolder string) (devices []string, err error) {
	entries, err := os.ReadDir(devFolder)
	for _, entry := range entries {
		if !entry.IsDir() && isPort(entry.Name(), sysFolder) {
			devices = append(devices, filepath.Join(devFolder, entry.Name()))
		}
	}
	return devices, err
}

func isPort(name, sysFolder string) bool {
	// The kernel makes several ttyS devices whether or not they have hardware. Those without have type 0.
	uartType, _ := os.ReadFile(filepath.Join(sysFolder, name, "type"))
	if strings.TrimSpace(string(uartType)) == "0" {
		return false
	}
	_, err := os.Stat(filepath.Join(sysFolder, name, "device"))
	hasHardware := err == nil
	return hasHardware || portName.MatchString(name)
}
