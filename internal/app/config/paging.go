package config

import "github.com/shorewatch/shorewatch/internal/sinktype"

// ReachesPerson reports whether a checked sink pages people, and does not only hand incidents on to another system.
func (s *Sink) ReachesPerson() bool {
	pager, ok := s.Settings.(sinktype.Pager)
	return ok && pager.Pages()
}
