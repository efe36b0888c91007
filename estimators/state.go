package estimators

import (
	"encoding/binary"
	"errors"
	"fmt"
	"hash/crc32"
	"math"

	"github.com/tailwatch/tailwatch/estimators/internal/model"
)

// A state is a version byte, the configuration's fingerprint, the codec's
// values, and a checksum of all those.
const (
	stateVersion = 1
	headerSize   = 1 + crc32.Size
)

var errDamagedState = errors.New("the saved state of the models is damaged")

// AppendState appends to b what [Panel.Restore] needs besides the returns.
func (p *Panel) AppendState(b []byte) []byte {
	start := len(b)
	if cap(b)-start < p.stateSize { // slices.Grow allocates twice in some builds
		b = append(make([]byte, 0, start+p.stateSize), b...)
	}
	p.codec = model.Saver(binary.LittleEndian.AppendUint32(append(b, stateVersion), p.fingerprint))
	p.state()
	b, p.codec = p.codec.Bytes(), model.Codec{}
	b = binary.LittleEndian.AppendUint32(b, crc32.ChecksumIEEE(b[start:]))
	p.stateSize = len(b) - start
	return b
}

func (p *Panel) state() {
	p.codec.Count(&p.seen, math.MaxInt32)
	p.standIn.state(&p.codec)
	for i := range p.units {
		p.units[i].state(&p.codec)
	}
}

func (u *unit) state(codec *model.Codec) {
	if codec.Bool(&u.fitted); u.fitted {
		u.estimator.State(codec)
	}
}

// Restore makes the panel continue, bit for bit and without fitting, from a
// state saved under the same Config. The returns end on the day of the state,
// and hold at least the trailing [Config.Lookback], or all so far. After an
// error the panel is as it was.
func (p *Panel) Restore(state []byte, returns []float64) error {
	values, err := p.open(state)
	if err != nil {
		return err
	}
	restored, err := NewPanel(p.config)
	if err != nil {
		return err
	}
	if err := restored.load(values, returns); err != nil {
		return err
	}
	*p = *restored
	p.stateSize = len(state)
	return nil
}

// open checks a state's envelope and returns the values inside it.
func (p *Panel) open(state []byte) ([]byte, error) {
	end := len(state) - crc32.Size
	switch {
	case end < headerSize || crc32.ChecksumIEEE(state[:end]) != binary.LittleEndian.Uint32(state[end:]):
		return nil, errDamagedState
	case state[0] != stateVersion:
		return nil, fmt.Errorf("the saved state of the models has version %d, and this release reads version %d", state[0], stateVersion)
	case binary.LittleEndian.Uint32(state[1:]) != p.fingerprint:
		return nil, errors.New("the state of the models was saved under another configuration")
	}
	return state[headerSize:end], nil
}

func (p *Panel) load(values []byte, returns []float64) error {
	p.codec = model.Restorer(values)
	p.state()
	complete := p.codec.Complete()
	p.codec = model.Codec{}
	started := p.seen >= p.config.MinHistory
	if !complete || p.standIn.fitted != started {
		return errDamagedState
	}
	if err := p.loadReturns(returns); err != nil {
		return err
	}
	for i := range p.units {
		if u := &p.units[i]; u.fitted && u.rolling != nil {
			u.rolling.Filter(u.window.returns())
		}
	}
	if started {
		p.forecast()
	}
	return nil
}

// loadReturns fills an empty history with the last of the returns seen.
func (p *Panel) loadReturns(returns []float64) error {
	h, seen := p.history, p.seen
	needed := seen
	if h.lookback > 0 {
		needed = min(seen, h.lookback)
	}
	if len(returns) < needed || len(returns) > seen {
		return fmt.Errorf("the models have seen %d returns and need the last %d to continue, but got %d", seen, needed, len(returns))
	}
	const slack = 24 // days between slides of the buffer
	h.returns = make([]float64, needed, needed+slack)
	for i, r := range returns[len(returns)-needed:] {
		if !finite(r) {
			return fmt.Errorf("a return is %g: all must be finite", r)
		}
		h.returns[i] = unsigned(r)
	}
	for _, w := range p.windows {
		w.rescan()
	}
	return nil
}
