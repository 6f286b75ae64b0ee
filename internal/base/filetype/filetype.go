// Package filetype knows a file's format by its first bytes.
package filetype

import "bytes"

// Format is a format of file. The zero value is an unknown one, such as text.
type Format struct {
	Family Family
	// Name is a packed or a sound format's short name. Any other's completes "it seems to be".
	Name string
}

// Family says what can be done with a format.
type Family int

// The families.
const (
	Unknown    Family = iota
	Packed            // an archive or a compressed file that is read
	Sound             // a recording that must be converted to WAV
	MayHoldLog        // not read, though there may well be a log inside
	HoldsNoLog
)

// The packed formats. A tar file is known by its checksum and not by a signature.
var (
	Zip   = Format{Packed, "zip"}
	Gzip  = Format{Packed, "gzip"}
	XZ    = Format{Packed, "xz"}
	Bzip2 = Format{Packed, "bzip2"}
	Zstd  = Format{Packed, "zstd"}
)

// Office is the older container of Excel and Word. Their newer files are a [Zip].
var Office = Format{MayHoldLog, "a spreadsheet or an office document; save it as text or CSV"}

// The binary forms of NMEA 2000.
var (
	Actisense = Format{MayHoldLog, "NMEA 2000 in Actisense's binary form, as from an NGT-1 or a gateway that is not in RAW mode; " +
		"set the gateway to RAW or N2K ASCII, or convert it with canboat's actisense-serial"}
	actisenseLog = Format{MayHoldLog, "a binary NMEA 2000 log (Actisense EBL); convert it to text with canboat's actisense-serial, or record N2K ASCII"}
	voyageLog    = Format{MayHoldLog, "a binary NMEA 2000 log (Yacht Devices DAT or CAN); " +
		"convert it to text with the maker's software, or record from a gateway in RAW mode"}
)

// signatures are tried in order. A question mark stands for any byte.
var signatures = []struct {
	start  string
	format Format
}{
	{"PK\x03\x04", Zip},
	{"PK\x05\x06", Zip},
	{"\x1f\x8b", Gzip},
	{"\xfd7zXZ\x00", XZ},
	{"BZh?1AY&SY", Bzip2},
	{"BZh?\x17\x72\x45\x38", Bzip2},
	{"\x28\xb5\x2f\xfd", Zstd},
	{"\x50\x2a\x4d\x18", Zstd}, // pzstd starts with a skippable frame

	{"ID3\x02", Format{Sound, "MP3"}},
	{"ID3\x03", Format{Sound, "MP3"}},
	{"ID3\x04", Format{Sound, "MP3"}},
	{"fLaC", Format{Sound, "FLAC"}},
	{"OggS\x00", Format{Sound, "Ogg"}},
	{"????ftyp", Format{Sound, "MP4"}},
	{"????????AIFF", Format{Sound, "AIFF"}},
	{"????????AIFC", Format{Sound, "AIFF"}},
	{"RIFX", Format{Sound, "big-endian WAV"}},
	{"riff\x2e\x91", Format{Sound, "Wave64"}},
	{".snd\x00", Format{Sound, "Sun"}},
	{"caff\x00", Format{Sound, "CAF"}},
	{"#!AMR", Format{Sound, "AMR"}},
	{"wvpk", Format{Sound, "WavPack"}},
	{"\x1a\x45\xdf\xa3", Format{Sound, "WebM or Matroska"}},
	{"\x30\x26\xb2\x75", Format{Sound, "WMA"}},

	{"7z\xbc\xaf\x27\x1c", Format{MayHoldLog, "a 7-Zip archive; unpack it first"}},
	{"Rar!\x1a\x07", Format{MayHoldLog, "a RAR archive; unpack it first"}},
	{"\x04\x22\x4d\x18", Format{MayHoldLog, "compressed with lz4; unpack it first"}},
	{"LZIP", Format{MayHoldLog, "compressed with lzip; unpack it first"}},
	{"\x5d\x00\x00", Format{MayHoldLog, "compressed with lzma; unpack it first"}},
	{"\x1f\x9d", Format{MayHoldLog, "compressed with compress; unpack it first"}},
	{"PK\x07\x08", Format{MayHoldLog, "a part of a split zip; unpack it first"}},
	{"\xd0\xcf\x11\xe0", Office},
	{"LPKSHHRH", Format{MayHoldLog, "a systemd journal; print it with journalctl -o short-iso --file"}},
	{"\x1b\x01\x01", actisenseLog},
	{"\x1b\x01\x03", actisenseLog},
	{"\x1b\x01\x07", actisenseLog},

	{"%PDF-", Format{HoldsNoLog, "a PDF document"}},
	{"SQLite format 3", Format{HoldsNoLog, "an SQLite database"}},
	{"PAR1", Format{HoldsNoLog, "a Parquet table"}},
	{"\x7fELF", Format{HoldsNoLog, "a program"}},
	{"MZ\x90", Format{HoldsNoLog, "a program"}},
	{"\xd4\xc3\xb2\xa1", Format{HoldsNoLog, "a packet capture"}},
	{"\x0a\x0d\x0d\x0a", Format{HoldsNoLog, "a packet capture"}},
}

// Of gives the format of a file that begins with head.
func Of(head []byte) Format {
	for _, s := range signatures {
		if startsWith(head, s.start) {
			return s.format
		}
	}
	switch {
	case bytes.Contains(head, []byte("\xffYDVR v")), bytes.HasPrefix(head, []byte("YDVR v")), startsWith(head, "????????YDVR v"):
		return voyageLog
	case bytes.Contains(head, []byte("\x1b\x0a\x1b\x01")): // one record ends and the next begins
		return actisenseLog
	case HoldsActisenseFrames(head):
		return Actisense
	}
	// These begin with no more than a frame's sync bits, which noise at the start of a serial log can have too.
	if len(head) >= 4 && head[0] == 0xFF && !looksLikeLog(head) {
		switch head[1] {
		case 0xFB, 0xFA, 0xF3, 0xF2, 0xE3, 0xE2:
			return Format{Sound, "MP3"}
		case 0xF1, 0xF9:
			return Format{Sound, "AAC"}
		}
	}
	return Format{}
}

// HoldsActisenseFrames reports whether a binary frame of NMEA 2000 begins data, or follows another in it.
func HoldsActisenseFrames(data []byte) bool {
	const end = "\x10\x03"
	for _, start := range [...]string{"\x10\x02\x93", "\x10\x02\x95", "\x10\x02\xa0", "\x10\x02\xd0"} {
		if startsWith(data, start) || bytes.Contains(data, []byte(end+start)) {
			return true
		}
	}
	return false
}

func startsWith(head []byte, start string) bool {
	for i := range len(start) {
		if i == len(head) || (start[i] != '?' && start[i] != head[i]) {
			return false
		}
	}
	return true
}

func looksLikeLog(head []byte) bool {
	return bytes.Contains(head, []byte("\r\n")) || bytes.Contains(head, []byte("VDM,")) || bytes.Contains(head, []byte("DSC,"))
}
