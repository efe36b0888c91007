package consumers

import (
	"crypto/sha256"
	"encoding/binary"
	"fmt"
	"hash/crc32"

	"github.com/tailwatch/tailwatch/consumers/internal/cluster"
)

// anchorOf fingerprints what compaction leaves unchanged in a record. Anchors
// are stored, so the formula is fixed: CRC-32 of the key's length in decimal, a
// colon, the key and the value.
func anchorOf(record cluster.Record) Anchor {
	sum := crc32.ChecksumIEEE(fmt.Appendf(nil, "%d:%s", len(record.Key), record.Key))
	return Anchor{record.Offset, record.Time.UnixMilli(), crc32.Update(sum, crc32.IEEETable, record.Value)}
}

// logID names a log, alike on every member. The Log that it replaces counts
// too: a log cut short keeps its first record but uses offsets again, and under
// the old name its new records would be taken for repeats.
func logID(topic string, partition int, first Anchor, former uint64) uint64 {
	sum := sha256.Sum256(fmt.Appendf(nil, "%s %d %d %d %d %d", topic, partition, first.Offset, first.UnixMilli, first.Checksum, former))
	return max(binary.BigEndian.Uint64(sum[:]), 1)
}
