package testkit

import (
	"fmt"
	"os"
	"testing"
)

func TestAProcessDoesNotOutliveATestBinaryThatCrashes(t *testing.T) {
	sleep := Program(t, "sleep")
	if os.Getenv("SHOREWATCH_TEST_CRASHES") != "" {
		fmt.Println(NewProcess(t, "", sleep, "600").Start().PID())
		os.Exit(2) // as after a timeout, no cleanup runs
	}
	crashing := Command(t.Context(), os.Args[0], "-test.run=^"+t.Name()+"$")
	crashing.Env = append(os.Environ(), "SHOREWATCH_TEST_CRASHES=1")
	output, _ := crashing.Output() // it fails
	var pid int
	Must(fmt.Sscan(string(output), &pid))
	AwaitEnd(t, pid)
}
