// Package codec encodes stored records as CBOR. Struct fields carry integer
// keys, which are never reused, so a later release can add fields and still
// read what an earlier one stored.
package codec

import (
	"encoding/binary"
	"hash/fnv"

	"github.com/fxamacker/cbor/v2"
)

var (
	// Sorted maps make equal values encode to equal bytes.
	encoder = must(cbor.EncOptions{Sort: cbor.SortCoreDeterministic}.EncMode())
	decoder = must(cbor.DecOptions{UTF8: cbor.UTF8DecodeInvalid}.DecMode())
)

// Raw is a record that stays encoded within another.
type Raw = cbor.RawMessage

// Floats is stored as one string of big-endian numbers, which reads far quicker than a list.
type Floats []float64

// MarshalBinary implements encoding.BinaryMarshaler.
func (f Floats) MarshalBinary() ([]byte, error) {
	return binary.Append(nil, binary.BigEndian, []float64(f))
}

// UnmarshalBinary implements encoding.BinaryUnmarshaler.
func (f *Floats) UnmarshalBinary(data []byte) error {
	*f = make(Floats, len(data)/8)
	_, err := binary.Decode(data, binary.BigEndian, []float64(*f))
	return err
}

// Encode returns the bytes of a record. It panics on a type that CBOR cannot
// hold, which no input can cause.
func Encode(record any) []byte { return must(encoder.Marshal(record)) }

// Decode fills record from what Encode returned.
func Decode(data []byte, record any) error { return decoder.Unmarshal(data, record) }

// Hash names a record by its content. The function is part of the stored format.
func Hash(data []byte) uint64 {
	hash := fnv.New64a()
	_, _ = hash.Write(data) // never fails
	return hash.Sum64()
}

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}
