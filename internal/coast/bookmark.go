package coast

import (
	"encoding/json"
	"time"
)

// Bookmark is a message of the signal stream. A stream that has lost its end uses sequence numbers again,
// and the time tells whether a number still holds the same message.
type Bookmark struct {
	Sequence uint64    `json:"sequence"`
	Stored   time.Time `json:"stored"`
}

// Memos keeps small values across restarts.
type Memos interface {
	Memo(name string) []byte
	SetMemo(name string, value []byte)
}

// SavedBookmark is where one reader keeps its [Bookmark]. The zero value keeps nothing.
type SavedBookmark struct {
	Memos Memos
	Name  string
}

// Load gives the zero bookmark if none has been saved.
func (s SavedBookmark) Load() (mark Bookmark) {
	if s.Memos == nil || json.Unmarshal(s.Memos.Memo(s.Name), &mark) != nil {
		return Bookmark{}
	}
	return mark
}

// Save does not wait for the disk.
func (s SavedBookmark) Save(mark Bookmark) {
	if value, err := json.Marshal(mark); err == nil && s.Memos != nil {
		s.Memos.SetMemo(s.Name, value)
	}
}
