// Package e2e tests and measures the built program from outside, with real
// ports, brokers and a browser. It has no code but its tests, which need Linux.
package e2e
