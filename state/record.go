package state

import (
	"encoding/binary"
	"errors"
	"fmt"
	"hash/crc32"

	"github.com/klauspost/compress/s2"
)

// Why a record cannot be read or written.
var (
	// ErrDamaged means that a record is not what was written under its key.
	ErrDamaged = errors.New("the record is damaged")
	// ErrNewerFormat means that a later release wrote the record.
	ErrNewerFormat = errors.New("the record is in a newer format than this release reads")
	// ErrConflict means that the key is no longer at the expected revision.
	ErrConflict = errors.New("another writer changed the record")
)

// A record is "TW", a version byte, the S2-compressed value, and a big-endian
// CRC-32C of the key and all that precedes it.
const (
	magic         = "TW"
	formatVersion = 1
	headerSize    = len(magic) + 1

	// maxValueSize bounds what a record may claim to unpack to.
	maxValueSize = 64 << 20
)

var castagnoli = crc32.MakeTable(crc32.Castagnoli)

func checksum(key string, content []byte) uint32 {
	return crc32.Update(crc32.Checksum([]byte(key), castagnoli), castagnoli, content)
}

func seal(key string, value []byte) []byte {
	record := make([]byte, headerSize, headerSize+s2.MaxEncodedLen(len(value))+crc32.Size)
	copy(record, magic)
	record[len(magic)] = formatVersion
	record = append(record, s2.Encode(record[headerSize:cap(record)], value)...)
	return binary.BigEndian.AppendUint32(record, checksum(key, record))
}

func unseal(key string, record []byte) ([]byte, error) {
	if len(record) < headerSize+crc32.Size || string(record[:len(magic)]) != magic {
		return nil, fmt.Errorf("%w: it does not start as a record does", ErrDamaged)
	}
	if version := record[len(magic)]; version > formatVersion {
		return nil, fmt.Errorf("%w (%d, not %d)", ErrNewerFormat, version, formatVersion)
	}
	content, sum := record[:len(record)-crc32.Size], record[len(record)-crc32.Size:]
	if binary.BigEndian.Uint32(sum) != checksum(key, content) {
		return nil, fmt.Errorf("%w: its checksum does not match", ErrDamaged)
	}
	if size, err := s2.DecodedLen(content[headerSize:]); err != nil || size > maxValueSize {
		return nil, fmt.Errorf("%w: its size is wrong", ErrDamaged)
	}
	value, err := s2.Decode([]byte{}, content[headerSize:])
	if err != nil {
		return nil, fmt.Errorf("%w: %w", ErrDamaged, err)
	}
	return value, nil
}
