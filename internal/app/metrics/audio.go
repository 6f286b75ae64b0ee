package metrics

import "github.com/shorewatch/shorewatch/ingest"

var (
	audioLevel    = gauge("audio_level_dbfs", "An audio input's RMS level, in decibels below full scale, while samples arrive.", "input")
	audioClipping = gauge("audio_clipping", "1 if the audio has clipped in the last minute.", "input")
	audioLastCall = gauge("audio_last_call_timestamp_seconds", "When a DSC call was last read from the audio, or 0.", "input")
)

func (emit emitter) audio(in ingest.InputStatus) {
	if in.Audio == nil {
		return
	}
	if in.Audio.LevelDBFS != nil {
		emit(audioLevel, *in.Audio.LevelDBFS, in.Name)
	}
	emit(audioClipping, oneIf(in.Audio.Clipping), in.Name)
	emit(audioLastCall, timestamp(in.Audio.LastCall), in.Name)
}
