package coast

import (
	"slices"
	"strings"

	"github.com/shorewatch/shorewatch/internal/base/plaintext"
)

// ProblemKey says what a problem is about, for code to compare. It stays the same while the problem's text changes.
type ProblemKey struct {
	Kind ProblemKind `json:"kind"`
	// Name tells apart the problems of one kind, such as two inputs.
	Name string `json:"name,omitempty"`
}

// ProblemKind is the part of a station that has a problem. A reader must expect kinds that it does not know.
type ProblemKind string

// The kinds of problem.
const (
	InputProblem ProblemKind = "input"
	SinkProblem  ProblemKind = "sink"
	StuckProblem ProblemKind = "stuck"
	NameProblem  ProblemKind = "name"
	StoreProblem ProblemKind = "store"
	FloodProblem ProblemKind = "flood"
	DrillProblem ProblemKind = "drill"
	FilesProblem ProblemKind = "files"
	OtherProblem ProblemKind = "other"
)

// String gives the key under which paging stores the problem.
func (k ProblemKey) String() string { return strings.TrimSpace(string(k.Kind) + " " + k.Name) }

// MayMissSignals reports whether the station has a problem that could keep it from hearing a distress.
func (h *Heartbeat) MayMissSignals() bool {
	return slices.ContainsFunc(h.keys(), func(key ProblemKey) bool { return key.Kind == InputProblem || key.Kind == StuckProblem })
}

// keys gives a key for each problem. An older station sends none, so its keys are read from its texts.
func (h *Heartbeat) keys() []ProblemKey {
	if len(h.ProblemKeys) == len(h.Problems) {
		return h.ProblemKeys
	}
	keys := make([]ProblemKey, len(h.Problems))
	for i, text := range h.Problems {
		keys[i].Kind = OtherProblem
		if rest, isInput := strings.CutPrefix(text, "input "); isInput {
			name, _, _ := strings.Cut(rest, " is ")
			keys[i] = ProblemKey{Kind: InputProblem, Name: name}
		}
	}
	return keys
}

// limitProblems replaces the problems and their keys by copies that are within the roster's limits.
func (h *Heartbeat) limitProblems() {
	texts, keys := h.Problems, h.keys()
	h.Problems, h.ProblemKeys = nil, nil
	for i := range min(len(texts), maxProblems) {
		kind, name := plaintext.Cut(string(keys[i].Kind), maxNameBytes), plaintext.Cut(keys[i].Name, maxProblemBytes)
		h.Problems = append(h.Problems, plaintext.Cut(texts[i], maxProblemBytes))
		h.ProblemKeys = append(h.ProblemKeys, ProblemKey{Kind: ProblemKind(kind), Name: name})
	}
}
