package store

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/tailwatch/tailwatch/internal/codec"
	"github.com/tailwatch/tailwatch/state"
)

// Record is a Kafka record. It is parked as it came, so that whichever release
// takes it up finds every field.
type Record struct {
	Mark Mark `cbor:"1,keyasint"`
	// UnixMilli is the record's timestamp.
	UnixMilli int64  `cbor:"2,keyasint"`
	Key       []byte `cbor:"3,keyasint"`
	Value     []byte `cbor:"4,keyasint"`
	// Refusal is why the record is no price. With it, Value may be cut short.
	Refusal string `cbor:"5,keyasint,omitempty"`
	// Reread is set if the partition's Progress had reached the record before.
	Reread bool `cbor:"6,keyasint,omitempty"`
}

// Time returns the record's timestamp.
func (r Record) Time() time.Time { return time.UnixMilli(r.UnixMilli) }

// Lot is a run of parked records.
type Lot struct {
	Records  []Record
	key      string
	revision uint64
}

// maxLotSize keeps a lot well within a NATS message.
const maxLotSize = 256 << 10

// Park keeps the records of a stopped series. Records may be parked twice.
func (s *Store) Park(ctx context.Context, series string, records []Record) error {
	for len(records) > 0 {
		// A lot is of one partition, so that its key tells whose it is.
		count, partition := 0, records[0].Mark.Partition
		for size := 0; count < len(records) && size < maxLotSize && records[count].Mark.Partition == partition; count++ {
			size += len(records[count].Key) + len(records[count].Value) + len(records[count].Refusal) + 64
		}
		lot := codec.Encode(records[:count])
		if err := s.putLot(ctx, fmt.Sprintf("q.%s.%d.%016x", token(series), partition, codec.Hash(lot)), lot); err != nil {
			return err
		}
		records = records[count:]
	}
	return nil
}

// putLot leaves a sound lot alone: writing it again would move it after later ones.
func (s *Store) putLot(ctx context.Context, key string, lot []byte) error {
	_, err := s.bucket.Swap(ctx, key, lot, "", 0)
	if !errors.Is(err, state.ErrConflict) {
		return err
	}
	stored, err := s.bucket.Get(ctx, key)
	if stored.Value != nil || err != nil && !IsUnreadable(err) {
		return err
	}
	_, err = s.bucket.Swap(ctx, key, lot, "", stored.Revision)
	return err
}

// Parked returns a series' parked records in the order in which they came.
func (s *Store) Parked(ctx context.Context, series string) ([]Lot, error) {
	keys, err := s.bucket.Keys(ctx, "q."+token(series)+".>")
	if err != nil {
		return nil, err
	}
	lots := make([]Lot, len(keys))
	for i, key := range keys {
		lots[i].key = key
		if lots[i].revision, err = s.read(ctx, key, &lots[i].Records); err != nil {
			return nil, err
		}
	}
	slices.SortFunc(lots, func(a, b Lot) int { return cmp.Compare(a.revision, b.revision) })
	return lots, nil
}

// Unpark erases a lot whose records the stored head covers.
func (s *Store) Unpark(ctx context.Context, lot Lot) error { return s.bucket.Remove(ctx, lot.key) }

// ParkedSeries lists the series that have parked records, with the partitions
// on which those came.
func (s *Store) ParkedSeries(ctx context.Context) (map[string][]int, error) {
	keys, err := s.bucket.Keys(ctx, "q.*.*.*")
	if err != nil {
		return nil, err
	}
	partitions := map[string][]int{}
	for _, key := range keys {
		series := seriesOf(key)
		if partition, err := strconv.Atoi(strings.Split(key, ".")[2]); err == nil && !slices.Contains(partitions[series], partition) {
			partitions[series] = append(partitions[series], partition)
		}
	}
	return partitions, nil
}
