package ingest

import "time"

// AudioStatus is how an audio input's radio link fares.
type AudioStatus struct {
	// LevelDBFS is the latest RMS level in decibels, where 0 is full scale. It is nil while no samples arrive.
	LevelDBFS *float64  `json:"level_dbfs,omitempty"`
	Clipping  bool      `json:"clipping"`
	LastCall  time.Time `json:"last_call,omitzero"`
}

// ShowAudio puts an audio input's figures in its status.
func (l *Link) ShowAudio(status AudioStatus) {
	l.input.mu.Lock()
	l.input.status.Audio = &status
	l.input.mu.Unlock()
}
