package store

import "github.com/shorewatch/shorewatch/classify/alert"

// Unzip reads a file of testdata.
var Unzip = unzip

// Retired gives the whole records of up to limit closed incidents.
func (s *Store) Retired(limit int) (records []alert.Record) {
	for in := range s.Closed(nil) {
		if record, found := s.Get(in.ID); found && len(records) < limit {
			records = append(records, record)
		}
	}
	return records
}
