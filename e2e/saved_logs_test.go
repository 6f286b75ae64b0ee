//go:build linux

package e2e

import (
	"testing"

	"github.com/shorewatch/shorewatch/internal/testkit"
)

func TestSavedLogsAcceptance(t *testing.T) {
	t.Parallel()
	check, cases := testkit.Shared(t, "acceptance/check"), testkit.Shared(t, "acceptance/saved-logs.jsonl")
	t.Log(run(t, 0, testkit.Program(t, "python3"), check, plainBinary(), "cases", "--file", cases))
}
