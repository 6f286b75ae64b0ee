package store

import (
	"bytes"
	"encoding/binary"
	"errors"
	"hash/crc32"

	"go.etcd.io/bbolt"
)

// Every value is wrapped in a frame with its own key and a checksum. bbolt checks only
// its two meta pages, and the frames let a damaged file be read without bbolt at all.
//
//	header: magic (4 bytes), length of the body (4), CRC-32 of the body (4)
//	body:   kind (1), revision (8), length of the key (2), key, payload
const (
	frameMagic = "\xf0SW1"

	headerLengthAt   = len(frameMagic)
	headerChecksumAt = headerLengthAt + 4
	headerSize       = headerChecksumAt + 4

	bodyRevisionAt  = 1
	bodyKeyLengthAt = bodyRevisionAt + 8
	bodyKeyAt       = bodyKeyLengthAt + 2
)

// The kinds of frame.
const (
	kindIncident = 'i'
	kindEvent    = 'e'
	kindSignal   = 's'
	kindCursors  = 'p'
	kindMemo     = 'm'
)

type frame struct {
	kind byte
	// revision is the transaction that wrote the frame. A damaged file may hold several frames of one key.
	revision uint64
	key      string
	payload  []byte
}

var errBadFrame = errors.New("a value fails its checksum")

func (f frame) encode() []byte {
	data := make([]byte, headerSize, headerSize+bodyKeyAt+len(f.key)+len(f.payload))
	data = append(data, f.kind)
	data = binary.BigEndian.AppendUint64(data, f.revision)
	data = binary.BigEndian.AppendUint16(data, uint16(len(f.key)))
	data = append(data, f.key...)
	data = append(data, f.payload...)

	body := data[headerSize:]
	copy(data, frameMagic)
	binary.BigEndian.PutUint32(data[headerLengthAt:], uint32(len(body)))
	binary.BigEndian.PutUint32(data[headerChecksumAt:], crc32.ChecksumIEEE(body))
	return data
}

// putFramed stores a payload under a key, in its frame.
func putFramed(bucket *bbolt.Bucket, kind byte, key string, payload []byte) error {
	return bucket.Put([]byte(key), frame{kind: kind, revision: uint64(bucket.Tx().ID()), key: key, payload: payload}.encode())
}

// decodeFrame reads the frame that data starts with. The payload points into data.
func decodeFrame(data []byte) (frame, error) {
	if len(data) < headerSize || !bytes.HasPrefix(data, []byte(frameMagic)) {
		return frame{}, errBadFrame
	}
	length := binary.BigEndian.Uint32(data[headerLengthAt:])
	if length < bodyKeyAt || uint64(length) > uint64(len(data)-headerSize) {
		return frame{}, errBadFrame
	}
	body := data[headerSize:][:length]
	if crc32.ChecksumIEEE(body) != binary.BigEndian.Uint32(data[headerChecksumAt:]) {
		return frame{}, errBadFrame
	}
	keyEnd := bodyKeyAt + int(binary.BigEndian.Uint16(body[bodyKeyLengthAt:]))
	if keyEnd > len(body) {
		return frame{}, errBadFrame
	}
	return frame{
		kind:     body[0],
		revision: binary.BigEndian.Uint64(body[bodyRevisionAt:]),
		key:      string(body[bodyKeyAt:keyEnd]),
		payload:  body[keyEnd:],
	}, nil
}
