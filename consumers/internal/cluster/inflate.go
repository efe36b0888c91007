package cluster

import (
	"errors"

	"github.com/twmb/franz-go/pkg/kgo"
)

// maxInflation is how many times its MaxBytes a fetch may decompress to. Kafka
// limits only the compressed size, and one megabyte can hold a gigabyte.
const maxInflation = 4

var (
	decompressor = kgo.DefaultDecompressor()
	errInflated  = errors.New("the fetch has decompressed to its limit")
)

// inflater decompresses the batches of one fetch until they have used up its
// room. It never refuses the first, so every fetch moves on.
type inflater struct {
	room    int
	refused bool
}

// Decompress implements kgo.Decompressor.
func (i *inflater) Decompress(batch []byte, codec kgo.CompressionCodecType) ([]byte, error) {
	if i.refused = i.room < 0; i.refused {
		return nil, errInflated
	}
	records, err := decompressor.Decompress(batch, codec)
	i.room -= len(records)
	return records, err
}
