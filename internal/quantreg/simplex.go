package quantreg

import (
	"math"
	"slices"
)

const (
	// pinned marks a slot of the basis that holds no row. Its coefficient
	// stays 0, as that of a collinear column does to the end.
	pinned = -1

	// Tolerances are relative to the length of an edge, with every column
	// scaled to an absolute sum of 1.
	flatSlope = 1e-13 // an edge that falls more slowly than this is level
	collinear = 1e-10 // a column or row that adds less than this adds nothing

	// jitter, relative to the mean of |y|, breaks ties so that every pivot
	// makes progress. It only steers the choice of basis: the coefficients
	// come from y itself.
	jitter = 1e-11

	// Rebuilding the inverse this often stops rounding errors from piling up.
	pivotsPerRebuild = 50
)

// simplex walks from vertex to vertex of the objective as Barrodale and
// Roberts (1973) do. A vertex passes through one row per column, its basis. A
// pivot lets go of one of them and follows that edge to its lowest point,
// however many rows it crosses on the way.
type simplex struct {
	columns [][]float64 // the caller fills these and y after resize
	y       []float64
	tau     float64

	scales   []float64   // what each column was multiplied by
	jittered []float64   // y with its ties broken
	basis    []int       // a row, or pinned, per slot
	edges    [][]float64 // the inverse: edge j lifts the fit by 1 at basis[j], by 0 at the others
	residual []float64
	score    []float64 // tau above the fit, tau - 1 below it, 0 in the basis
	pull     []float64 // per column, its sum of products with score

	drift     []float64 // per row, the change in its residual per unit step
	crossings heap
	row       []float64
	vector    []float64
	zeros     []float64
}

func (s *simplex) resize(rows, columns int) {
	s.columns = resizedMatrix(s.columns, columns, rows)
	s.edges = resizedMatrix(s.edges, columns, columns)
	s.basis = resized(s.basis, columns)
	for _, perRow := range []*[]float64{&s.y, &s.jittered, &s.residual, &s.score, &s.drift, &s.zeros} {
		*perRow = resized(*perRow, rows)
	}
	for _, perColumn := range []*[]float64{&s.scales, &s.pull, &s.row, &s.vector} {
		*perColumn = resized(*perColumn, columns)
	}
}

// solve writes the optimal coefficients, starting from the vertex through the
// given rows. It overwrites start.
func (s *simplex) solve(coefficients []float64, tau float64, start []int) error {
	s.tau = tau
	if !s.normalise() {
		return errNotFinite
	}
	// Problems take a few pivots a column; the limit is for lost precision.
	for range 20 + 2*len(s.columns) {
		s.moveTo(start)
		for range pivotsPerRebuild {
			if !s.descend() {
				s.interpolate(coefficients, s.y)
				for j, scale := range s.scales {
					coefficients[j] *= scale
				}
				return nil
			}
		}
		start = slices.DeleteFunc(append(start[:0], s.basis...), func(row int) bool { return row == pinned })
	}
	return errStalled
}

// normalise scales the columns and jitters y. It reports whether all is finite.
func (s *simplex) normalise() bool {
	size := absSum(s.y)
	total := size
	for j, column := range s.columns {
		sum := absSum(column)
		total += sum
		s.scales[j] = 1 / sum
		if math.IsInf(s.scales[j], 0) {
			s.scales[j] = 1
		}
		scaleBy(column, s.scales[j])
	}
	if size == 0 {
		size = 1
	}
	size *= jitter / float64(len(s.y))
	for i, y := range s.y {
		s.jittered[i] = y + size*noise(i)
	}
	return !math.IsNaN(total) && !math.IsInf(total, 0)
}

// noise is a fixed number in [-1, 1) for each row, unrelated to any regressor.
func noise(row int) float64 {
	x := int64(row+1) * 0x1e3779b97f4a7c15
	x = (x ^ x>>29) * 0x3f58476d1ce4e5b9
	return float64(x) * 0x1p-63
}

// moveTo builds the vertex through the given rows, less any that depend on the others.
func (s *simplex) moveTo(rows []int) {
	for j, edge := range s.edges {
		clear(edge)
		edge[j] = 1
		s.basis[j] = pinned
	}
	for _, row := range rows {
		s.load(row)
		slot, best := pinned, collinear*absSum(s.row)
		for j, edge := range s.edges {
			if s.basis[j] != pinned {
				continue
			}
			if lift := math.Abs(dot(s.row, edge)) / absSum(edge); lift > best {
				slot, best = j, lift
			}
		}
		if slot != pinned {
			s.exchange(slot, row)
		}
	}
	s.interpolate(s.vector, s.jittered)
	subtractProduct(s.residual, s.jittered, s.columns, s.vector)
	for i, residual := range s.residual {
		s.score[i] = s.tau - float64(math.Float64bits(residual)>>63)
	}
	for _, row := range s.basis {
		if row != pinned {
			s.score[row] = 0
		}
	}
	for j, column := range s.columns {
		s.pull[j] = dot(column, s.score)
	}
}

// interpolate writes the coefficients that pass through y at the basis.
func (s *simplex) interpolate(coefficients, y []float64) {
	clear(coefficients)
	for range 2 { // the second pass corrects the rounding in the inverse
		for j, row := range s.basis {
			if row != pinned {
				s.load(row)
				addScaled(coefficients, y[row]-dot(s.row, coefficients), s.edges[j])
			}
		}
	}
}

// descend makes one pivot, or reports that the vertex is optimal.
func (s *simplex) descend() bool {
	slot, direction, slope := s.steepestEdge()
	if slot == pinned {
		return false
	}
	copy(s.vector, s.edges[slot])
	scaleBy(s.vector, direction)
	subtractProduct(s.drift, s.zeros, s.columns, s.vector)

	s.findCrossings()
	if len(s.crossings) == 0 {
		return false // the slope was rounding: a true descent always meets a row
	}
	// Each row crossed turns the slope up by the rate at which it is crossed.
	level := -flatSlope * absSum(s.vector)
	stop := s.crossings.pop()
	for slope += math.Abs(s.drift[stop.row]); slope < level && len(s.crossings) > 0; slope += math.Abs(s.drift[stop.row]) {
		s.setScore(stop.row, s.scoreMoving(s.drift[stop.row]))
		stop = s.crossings.pop()
	}

	addScaled(s.residual, stop.key, s.drift)
	if leaving := s.basis[slot]; leaving != pinned {
		s.setScore(leaving, s.scoreMoving(-direction))
	}
	s.setScore(stop.row, 0)
	s.exchange(slot, stop.row)
	return true
}

// steepestEdge returns the slot to let go of, whether the fit should rise (1)
// or fall (-1) there, and the objective's slope that way. At an optimum the
// slot is pinned.
func (s *simplex) steepestEdge() (slot int, direction, slope float64) {
	slot = pinned
	steepest := 0.0
	for j, edge := range s.edges {
		pull := dot(s.pull, edge)
		rate, tolerance := 1-s.tau-pull, flatSlope
		switch {
		case s.basis[j] == pinned:
			rate, tolerance = -math.Abs(pull), collinear
		case pull < 0:
			rate = s.tau + pull
		}
		if relative := rate / absSum(edge); relative < -tolerance && relative < steepest {
			slot, direction, slope, steepest = j, math.Copysign(1, pull), rate, relative
		}
	}
	return slot, direction, slope
}

// findCrossings orders the rows that the fit is moving towards by the step
// that reaches them.
func (s *simplex) findCrossings() {
	crossings, count := resized(s.crossings, len(s.drift)), 0
	score, residual := s.score[:len(s.drift)], s.residual[:len(s.drift)]
	for i, drift := range s.drift {
		crossings[count] = entry{-residual[i] / drift, i}
		if score[i]*drift < 0 {
			count++
		}
	}
	s.crossings = crossings[:count]
	s.crossings.order()
}

// scoreMoving is the score of a row whose residual leaves zero at this rate.
func (s *simplex) scoreMoving(rate float64) float64 {
	if rate < 0 {
		return s.tau - 1
	}
	return s.tau
}

func (s *simplex) setScore(row int, score float64) {
	change := score - s.score[row]
	s.score[row] = score
	for j, column := range s.columns {
		s.pull[j] += change * column[row]
	}
}

// exchange puts a row into a slot of the basis, and updates the inverse.
func (s *simplex) exchange(slot, row int) {
	s.load(row)
	pivot := s.edges[slot]
	scaleBy(pivot, 1/dot(s.row, pivot))
	for j, edge := range s.edges {
		if j != slot {
			addScaled(edge, -dot(s.row, edge), pivot)
		}
	}
	s.basis[slot] = row
}

func (s *simplex) load(row int) {
	for j, column := range s.columns {
		s.row[j] = column[row]
	}
}

// scores completes the dual solution at an optimum with the basis rows' values.
func (s *simplex) scores() []float64 {
	for j, row := range s.basis {
		if row != pinned {
			s.score[row] = -dot(s.pull, s.edges[j])
		}
	}
	return s.score
}

// objective is the loss of the given coefficients against y itself.
func (s *simplex) objective(coefficients []float64) float64 {
	for j, scale := range s.scales {
		s.vector[j] = coefficients[j] / scale
	}
	subtractProduct(s.residual, s.y, s.columns, s.vector)
	sum := 0.0
	for _, residual := range s.residual {
		sum += max(s.tau*residual, (s.tau-1)*residual)
	}
	return sum
}
