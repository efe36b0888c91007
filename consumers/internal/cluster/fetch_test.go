package cluster

import (
	"bytes"
	"compress/gzip"
	"encoding/binary"
	"hash/crc32"
	"slices"
	"testing"

	"github.com/twmb/franz-go/pkg/kmsg"
)

// Byte offsets in a record batch, from Kafka's description of the format.
const (
	lengthAt     = 8
	magicAt      = 16
	checksumAt   = 17
	attributesAt = 21
)

// batch encodes a batch whose last offset is first+last, and that has lost
// all records but those at the given distances from first.
func batch(first int64, last int32, kept ...int32) []byte {
	encoded := kmsg.RecordBatch{FirstOffset: first, Magic: 2, LastOffsetDelta: last}
	for _, delta := range kept {
		record := kmsg.Record{Length: 6, OffsetDelta: delta} // six one-byte fields
		encoded.Records, encoded.NumRecords = record.AppendTo(encoded.Records), encoded.NumRecords+1
	}
	return seal(encoded)
}

func seal(encoded kmsg.RecordBatch) []byte {
	raw := encoded.AppendTo(nil)
	binary.BigEndian.PutUint32(raw[lengthAt:], uint32(len(raw[lengthAt+4:])))
	binary.BigEndian.PutUint32(raw[checksumAt:], crc32.Checksum(raw[attributesAt:], crc32.MakeTable(crc32.Castagnoli)))
	return raw
}

func damage(raw []byte, at int) []byte {
	raw[at] ^= 0x40
	return raw
}

func TestDecode(t *testing.T) {
	const from = 10
	for name, test := range map[string]struct {
		batches []byte
		offsets []int64
		next    int64 // 0 for an error
	}{
		"nothing":                   {nil, nil, from},
		"emptied batch":             {batch(10, 4), nil, 15},
		"compacted tail":            {batch(10, 4, 1), []int64{11}, 15},
		"records below the request": {batch(8, 2, 0, 1, 2), []int64{10}, 11},
		"cut by the size limit":     {slices.Concat(batch(10, 0, 0), batch(11, 0, 0)[:30]), []int64{10}, 11},
		"bad checksum":              {damage(batch(10, 0, 0), checksumAt), nil, 0},
		"unknown format":            {damage(batch(10, 0, 0), magicAt), nil, 0},
		"good, then unknown format": {slices.Concat(batch(10, 0, 0), damage(batch(11, 0, 0), magicAt)), []int64{10}, 11},
	} {
		t.Run(name, func(t *testing.T) {
			fetched, err := decode(Query{Offset: from, Isolation: Committed}, &kmsg.FetchResponseTopicPartition{RecordBatches: test.batches})
			var offsets []int64
			for _, record := range fetched.Records {
				offsets = append(offsets, record.Offset)
			}
			if (err != nil) != (test.next == 0) || fetched.Next != test.next || !slices.Equal(offsets, test.offsets) {
				t.Errorf("offsets %v, next %d, error %v; want %v and %d", offsets, fetched.Next, err, test.offsets, test.next)
			}
		})
	}
}

// inflating encodes a small batch of one record with a value of 100,000 bytes,
// in a transaction of producer 7.
func inflating(t *testing.T, offset int64) []byte {
	const gzipped, transactional = 0x01, 0x10
	record := kmsg.Record{Value: make([]byte, 100_000)}
	record.Length = int32(len(record.AppendTo(nil)) - 1) // less the byte of a length of 0
	var records bytes.Buffer
	writer := gzip.NewWriter(&records)
	if _, err := writer.Write(record.AppendTo(nil)); err != nil || writer.Close() != nil {
		t.Fatal("cannot compress", err)
	}
	return seal(kmsg.RecordBatch{FirstOffset: offset, Magic: 2, Attributes: gzipped | transactional, ProducerID: 7, NumRecords: 1, Records: records.Bytes()})
}

func TestDecodeBoundsWhatItDecompresses(t *testing.T) {
	var batches []byte
	for offset := range int64(10) {
		batches = append(batches, inflating(t, offset)...)
	}
	for name, test := range map[string]struct {
		maxBytes int32
		aborted  []kmsg.FetchResponseTopicPartitionAbortedTransaction
		records  int
		next     int64
	}{
		"room for all": {1 << 20, nil, 10, 10},
		"room for 2.4": {60_000, nil, 3, 3},
		"no room":      {1, nil, 1, 1},
		"all aborted":  {60_000, []kmsg.FetchResponseTopicPartitionAbortedTransaction{{ProducerID: 7}}, 0, 3},
	} {
		response := &kmsg.FetchResponseTopicPartition{RecordBatches: batches, AbortedTransactions: test.aborted}
		fetched, err := decode(Query{Isolation: Committed, MaxBytes: test.maxBytes}, response)
		if err != nil || len(fetched.Records) != test.records || fetched.Next != test.next {
			t.Errorf("%s: %d records, next %d, error %v; want %d and %d", name, len(fetched.Records), fetched.Next, err, test.records, test.next)
		}
	}
}
