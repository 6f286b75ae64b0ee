//go:build !linux

package serialport

import "go.bug.st/serial"

// List gives the serial ports. The library opens some to list them, but only on Linux.
func List() ([]string, error) { return serial.GetPortsList() }

// Holders finds nobody: only Linux tells who has a port.
func Holders(string) []Holder { return nil }

func lockHolder(string) *Holder { return nil }

func exclusiveHolder(int, string) *Holder { return nil }
