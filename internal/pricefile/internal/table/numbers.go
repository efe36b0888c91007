package table

import (
	"fmt"
	"math"
	"strings"

	"github.com/tailwatch/tailwatch/internal/cell"
	"github.com/tailwatch/tailwatch/internal/pricefile/internal/source"
)

// votes counts the cells that are numbers under one decimal mark only.
type votes struct{ point, comma int }

func (v *votes) add(mark cell.Mark) {
	switch mark {
	case cell.Point:
		v.point++
	case cell.Comma:
		v.comma++
	}
}

func (v votes) total() int { return v.point + v.comma }

func (v votes) winner() cell.Mark {
	if v.comma > v.point {
		return cell.Comma
	}
	return cell.Point
}

// numberSurvey gathers the evidence for a decimal mark.
type numberSurvey struct {
	// own are the votes of the columns to be read, and others those of the rest.
	own, others votes
	// doubt is the first of the cells such as 1.234, which doubts counts.
	doubt     example
	doubts    int
	quoted    bool
	crossings map[int]*crossing // by column
	largest   float64
}

// crossing looks in one column for a price that passes a thousand, as from 998 to 1.003.
type crossing struct {
	// below is the largest whole number of three digits, and above the least of those such as 1.234, as thousands.
	below, above float64
}

func (s *numberSurvey) crossingOf(column int) *crossing {
	if s.crossings[column] == nil {
		s.crossings[column] = &crossing{above: math.Inf(1)}
	}
	return s.crossings[column]
}

func (s *numberSurvey) passesAThousand() bool {
	const largestStep = 1.25
	for _, c := range s.crossings {
		if c.above <= largestStep*c.below {
			return true
		}
	}
	return false
}

func (s *numberSurvey) addOwn(row *source.Row, column int) {
	text := row.Cell(column)
	only, ambiguous := cell.Evidence(text)
	s.own.add(only)
	switch {
	case only != 0:
		value, _ := cell.Number(text, only)
		s.largest = max(s.largest, math.Abs(value))
	case ambiguous:
		if s.doubts++; s.doubts == 1 {
			s.doubt, s.quoted = example{text, row.Line}, row.Quoted
		}
		withPoint, _ := cell.Number(text, cell.Point)
		withComma, _ := cell.Number(text, cell.Comma)
		c := s.crossingOf(column)
		c.above = min(c.above, max(math.Abs(withPoint), math.Abs(withComma)))
	default:
		if value, _ := cell.Number(text, cell.Point); 100 <= math.Abs(value) && math.Abs(value) < 1000 {
			c := s.crossingOf(column)
			c.below = max(c.below, math.Abs(value))
		}
	}
}

// addOther also hears a volume such as 8,73M.
func (s *numberSurvey) addOther(text string) {
	only, _ := cell.Evidence(strings.TrimRight(text, "KMBkmb"))
	s.others.add(only)
}

func (s *numberSurvey) settled() bool { return s.own.total() >= enoughVotes }

func (s *numberSurvey) needsOthers() bool {
	return s.own.total() == 0 && s.others.total() < enoughVotes
}

func (s *numberSurvey) decide(grid *source.Grid, dottedDates bool) (cell.Mark, error) {
	// Of twenty decimals written without their last zeros, one would hardly fail to be shorter.
	const enoughDoubts = 20
	seen := cell.Point
	if strings.Contains(s.doubt.text, ",") {
		seen = cell.Comma
	}
	switch {
	case s.own.total() > 0 || s.doubts == 0:
		return s.own.winner(), nil
	case s.others.total() > 0 && min(s.others.point, s.others.comma) == 0 && (!grid.Typed || s.others.comma == 0):
		return s.others.winner(), nil
	case s.passesAThousand() && s.doubts >= enoughDoubts && !grid.Typed:
		return seen.Other(), nil
	case seen == cell.Point && s.others.comma == 0 && (grid.Typed || grid.Separator == ',' && !s.quoted && !s.passesAThousand() && !dottedDates):
		return cell.Point, nil
	}
	return 0, source.AtLine(s.doubt.line, ambiguous(s.doubt.text))
}

func ambiguous(text string) error {
	withPoint, _ := cell.Number(text, cell.Point)
	withComma, _ := cell.Number(text, cell.Comma)
	return fmt.Errorf("%.40q may be %g or %g, and no other number settles it: give --decimal point for the first, or --decimal comma for the second",
		text, withPoint, withComma)
}

// numberReader reads numbers under one decimal mark.
type numberReader struct {
	mark  cell.Mark
	given bool
	// largest is the size of the largest number that showed the mark, or 0.
	largest  float64
	percents bool
}

// isStray reports whether a cell such as 1,500 among 1.4 and 1.6 has the other decimal mark, and no thousands.
func (n *numberReader) isStray(text string, value float64) bool {
	const farLarger = 100
	if n.largest == 0 || math.Abs(value) < farLarger*n.largest || strings.IndexByte(text, byte(n.mark.Other())) < 0 {
		return false
	}
	_, ambiguous := cell.Evidence(text)
	return ambiguous
}

// explain says why a cell is no number.
func (n *numberReader) explain(column, text string) error {
	switch {
	case !cell.IsNumber(text):
		return fmt.Errorf("%s holds %.40q, not a number: correct it, or leave it empty", column, text)
	case n.given:
		return fmt.Errorf("%s holds %.40q, which does not fit --decimal %s: correct one of them", column, text, n.mark)
	}
	return fatal{fmt.Errorf("%s holds %.40q, but other numbers have a decimal %s: write them all one way, or give --decimal %[3]s with --skip-bad-rows", column, text, n.mark)}
}
