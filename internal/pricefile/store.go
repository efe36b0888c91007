package pricefile

import (
	"cmp"
	"math"
	"math/bits"
	"slices"
	"strings"

	"github.com/tailwatch/tailwatch/market"
)

const maxFiles = math.MaxUint16

// store holds the figures and names of rows. Neither it nor a row has a pointer
// for each value, so ten million of them cost the garbage collector nothing.
type store struct {
	files   []*file
	names   []string
	ids     map[string]int32
	figures []float64
}

// row is a price and the place that gave it, in 20 bytes.
type row struct {
	date         market.Date
	series, line int32
	// at is where its figures start: those of has, in the order of their bits.
	at   uint32
	has  fields
	file uint16
}

type fields uint16

const (
	hasClose fields = 1 << iota
	hasReturn
	hasSplit
	hasDividend
	hasExposure
	hasPnL
	hasActual
	hasTheoretical
	// hasLevels is followed by VaR and then ES, each as a count and pairs of level and figure.
	hasLevels
	isAnchor
	isBackfill
	isDelete

	deskFields = hasPnL | hasActual | hasTheoretical | hasLevels
)

func newStore() *store { return &store{ids: map[string]int32{}} }

func (s *store) id(name string) int32 {
	id, seen := s.ids[name]
	if !seen {
		id = int32(len(s.names))
		name = strings.Clone(name) // or it would keep the whole file in memory
		s.ids[name], s.names = id, append(s.names, name)
	}
	return id
}

// pack stores a price of the latest file. A figure that is NaN takes its place and counts as absent.
func (s *store) pack(p *market.Price, line int) row {
	r := row{date: p.Date, series: s.id(p.Series), line: int32(line), at: uint32(len(s.figures)), file: uint16(len(s.files) - 1)}
	for i, figure := range [...]*float64{p.Close, p.Return, p.Split, p.Dividend, p.Exposure, p.PnL, p.PnLActual, p.PnLTheoretical} {
		if figure != nil {
			r.has, s.figures = r.has|1<<i, append(s.figures, *figure)
		}
	}
	for i, flag := range [...]bool{len(p.VaR)+len(p.ES) > 0, p.Anchor, p.Backfill, p.Delete} {
		if flag {
			r.has |= hasLevels << i
		}
	}
	if r.has&hasLevels != 0 {
		s.packLevels(p.VaR)
		s.packLevels(p.ES)
	}
	return r
}

func (s *store) packLevels(figures market.ByLevel) {
	s.figures = append(s.figures, float64(len(figures)))
	for level, figure := range figures {
		s.figures = append(s.figures, level, figure)
	}
}

// place returns where a row keeps a field, or nil.
func (s *store) place(r row, field fields) *float64 {
	if r.has&field == 0 {
		return nil
	}
	return &s.figures[int(r.at)+bits.OnesCount16(uint16(r.has&(field-1)))]
}

// figure returns a field of a row, or nil.
func (s *store) figure(r row, field fields) *float64 {
	if figure := s.place(r, field); figure != nil && !math.IsNaN(*figure) {
		return figure
	}
	return nil
}

// erase makes a field absent from every row.
func (s *store) erase(rows []row, field fields) {
	for _, r := range rows {
		if figure := s.place(r, field); figure != nil {
			*figure = math.NaN()
		}
	}
}

func (s *store) price(r row) market.Price {
	p := market.Price{
		Series: s.names[r.series], Date: r.date,
		Close: s.figure(r, hasClose), Return: s.figure(r, hasReturn),
		Split: s.figure(r, hasSplit), Dividend: s.figure(r, hasDividend), Exposure: s.figure(r, hasExposure),
		PnL: s.figure(r, hasPnL), PnLActual: s.figure(r, hasActual), PnLTheoretical: s.figure(r, hasTheoretical),
		Anchor: r.has&isAnchor != 0, Backfill: r.has&isBackfill != 0, Delete: r.has&isDelete != 0,
	}
	if r.has&hasLevels != 0 {
		rest := s.figures[int(r.at)+bits.OnesCount16(uint16(r.has&(hasLevels-1))):]
		p.VaR, rest = unpackLevels(rest)
		p.ES, _ = unpackLevels(rest)
	}
	return p
}

func unpackLevels(packed []float64) (figures market.ByLevel, rest []float64) {
	end := 1 + 2*int(packed[0])
	for pair := range slices.Chunk(packed[1:end], 2) {
		figures = withLevel(figures, pair[0], pair[1])
	}
	return figures, packed[end:]
}

func withLevel(figures market.ByLevel, level, figure float64) market.ByLevel {
	if figures == nil {
		figures = market.ByLevel{}
	}
	figures[level] = figure
	return figures
}

// sortedByDate keeps the order within a date. Many rows are counted into place,
// so that the time grows only in step with them.
func sortedByDate(rows []row) []row {
	const fewRows = 1024
	byDate := func(a, b row) int { return cmp.Compare(a.date, b.date) }
	if slices.IsSortedFunc(rows, byDate) {
		return rows
	}
	if len(rows) <= fewRows {
		slices.SortStableFunc(rows, byDate)
		return rows
	}
	first, last := slices.MinFunc(rows, byDate).date, slices.MaxFunc(rows, byDate).date
	starts, sorted := make([]int, last-first+2), make([]row, len(rows))
	for _, r := range rows {
		starts[r.date-first+1]++
	}
	for day := 1; day < len(starts); day++ {
		starts[day] += starts[day-1]
	}
	for _, r := range rows {
		sorted[starts[r.date-first]] = r
		starts[r.date-first]++
	}
	return sorted
}
