package nats

import "crypto/sha256"

// maxSeen is how many of the latest signals a hub is sure to recognise.
const maxSeen = 10_000

type digest [16]byte

// seenIDs holds the ids of the latest signals. The zero value is ready.
type seenIDs struct {
	newer, older map[digest]bool
}

// add reports whether an id is new. A signal without one always is.
// The subject is part of the key, so that one station's id cannot hide another station's signal.
func (s *seenIDs) add(subject, id string) (isNew bool) {
	if id == "" {
		return true
	}
	sum := sha256.Sum256([]byte(subject + " " + id))
	key := digest(sum[:])
	if s.newer[key] || s.older[key] {
		return false
	}
	if s.newer == nil || len(s.newer) == maxSeen {
		s.older, s.newer = s.newer, map[digest]bool{}
	}
	s.newer[key] = true
	return true
}
