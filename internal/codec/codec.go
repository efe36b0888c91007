// Package codec encodes stored records as CBOR. Struct fields carry integer
// keys, which are never reused, so a later release can add fields and still
// read what an earlier one stored.
package codec

import (
	"hash/fnv"

	"github.com/fxamacker/cbor/v2"
)

var (
	// Sorted maps make equal values encode to equal bytes.
	encoder = must(cbor.EncOptions{Sort: cbor.SortCoreDeterministic}.EncMode())
	decoder = must(cbor.DecOptions{UTF8: cbor.UTF8DecodeInvalid}.DecMode())
)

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
