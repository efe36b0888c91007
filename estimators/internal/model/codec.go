package model

import (
	"encoding/binary"
	"math"
)

// Codec either saves the values that it is shown or overwrites them with saved
// ones, so that one method serves both and the two cannot disagree.
type Codec struct {
	data      []byte
	restoring bool
	damaged   bool
}

// Saver returns a codec that appends to b.
func Saver(b []byte) Codec { return Codec{data: b} }

// Restorer returns a codec that reads what a Saver wrote.
func Restorer(b []byte) Codec { return Codec{data: b, restoring: true} }

// Bytes returns what a Saver has written.
func (c *Codec) Bytes() []byte { return c.data }

// Complete reports whether a Restorer found every value, and nothing more.
func (c *Codec) Complete() bool { return !c.damaged && len(c.data) == 0 }

// Float saves or restores numbers, bit for bit.
func (c *Codec) Float(values ...*float64) {
	for _, v := range values {
		switch {
		case !c.restoring:
			c.data = binary.LittleEndian.AppendUint64(c.data, math.Float64bits(*v))
		case len(c.data) < 8:
			c.damaged = true
		default:
			*v = math.Float64frombits(binary.LittleEndian.Uint64(c.data))
			c.data = c.data[8:]
		}
	}
}

// Floats saves or restores the elements of a slice, but not its length.
func (c *Codec) Floats(values []float64) {
	for i := range values {
		c.Float(&values[i])
	}
}

// Count saves or restores an integer from 0 to limit. It never restores one
// outside that range, so the value is safe as an index.
func (c *Codec) Count(v *int, limit int) {
	if !c.restoring {
		c.data = binary.AppendVarint(c.data, int64(*v))
		return
	}
	value, size := binary.Varint(c.data)
	if size <= 0 || value < 0 || value > int64(limit) {
		c.damaged = true
		return
	}
	*v, c.data = int(value), c.data[size:]
}

// Bool saves or restores a flag.
func (c *Codec) Bool(v *bool) {
	bit := 0
	if *v {
		bit = 1
	}
	c.Count(&bit, 1)
	*v = bit == 1
}
