package store

import (
	"bytes"
	"encoding/binary"
	"errors"
	"hash/crc32"
)

// Every value is framed with its own key and a checksum. bbolt checks only its
// two meta pages, and the frames let a damaged file be read without bbolt at all.
//
//	magic, length (4), CRC-32 (4) of the rest: sort (1), revision (8), key length (2), key, payload
const (
	frameMagic  = "\xf0SW1"
	frameHeader = len(frameMagic) + 8
	frameFixed  = 11
)

// The sorts of frame, besides each log's own.
const (
	sortIncident = 'i'
	sortPlaces   = 'p'
	sortMemo     = 'm'
)

type frame struct {
	sort     byte
	revision uint64
	key      string
	payload  []byte
}

var errBadFrame = errors.New("a value fails its checksum")

func (f frame) encode() []byte {
	data := make([]byte, frameHeader, frameHeader+frameFixed+len(f.key)+len(f.payload))
	data = binary.BigEndian.AppendUint16(binary.BigEndian.AppendUint64(append(data, f.sort), f.revision), uint16(len(f.key)))
	data = append(append(data, f.key...), f.payload...)
	copy(data, frameMagic)
	binary.BigEndian.PutUint32(data[len(frameMagic):], uint32(len(data)-frameHeader))
	binary.BigEndian.PutUint32(data[len(frameMagic)+4:], crc32.ChecksumIEEE(data[frameHeader:]))
	return data
}

// decodeFrame reads the frame that data starts with. The payload points into data.
func decodeFrame(data []byte) (frame, error) {
	if len(data) < frameHeader || !bytes.HasPrefix(data, []byte(frameMagic)) {
		return frame{}, errBadFrame
	}
	length, sum := binary.BigEndian.Uint32(data[len(frameMagic):]), binary.BigEndian.Uint32(data[len(frameMagic)+4:])
	body := data[frameHeader:]
	if length < frameFixed || uint64(length) > uint64(len(body)) || crc32.ChecksumIEEE(body[:length]) != sum {
		return frame{}, errBadFrame
	}
	keyEnd := frameFixed + int(binary.BigEndian.Uint16(body[9:]))
	if keyEnd > int(length) {
		return frame{}, errBadFrame
	}
	return frame{body[0], binary.BigEndian.Uint64(body[1:]), string(body[frameFixed:keyEnd]), body[keyEnd:length]}, nil
}
