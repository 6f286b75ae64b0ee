package logs

import "github.com/shorewatch/shorewatch/ingest/audio"

// readRecording reads the DSC calls in a file of sound. One that holds none is a quiet channel, not a wrong file.
func (r *Reader) readRecording(f *file) error {
	sentences, err := audio.OpenRecording(f.data, f.name)
	if err != nil {
		return err
	}
	r.logsFound++
	_, err = r.decode(sentences)
	return err
}
