package store

import (
	"math/rand/v2"
	"slices"
	"testing"
)

func mark(partition int, log uint64, offset int64) Mark {
	return Mark{Partition: partition, Log: log, Offset: offset}
}

func TestMarksAgreeWithTheFurthestOffsetOfEachLog(t *testing.T) {
	var marks Marks
	random, furthest := rand.New(rand.NewPCG(1, 0)), map[uint64]int64{}
	for i := range int64(5000) {
		// More logs than maxLogs in all, and no more than that in one partition.
		log := 1 + random.IntN(5*maxLogs)
		m := mark(log%5, uint64(log), i/100+random.Int64N(4))
		offset, seen := furthest[m.Log]
		covered := seen && offset >= m.Offset
		if marks.Covers(m) != covered {
			t.Fatalf("%v should cover %v: %v", marks, m, covered)
		}
		marks.Advance(m)
		if furthest[m.Log] = max(offset, m.Offset); len(marks) != len(furthest) || !covered && marks[len(marks)-1] != m {
			t.Fatalf("after %v the marks are %v", m, marks)
		}
	}
}

func TestMarksForgetOnlyTheOldestLogOfAPartition(t *testing.T) {
	marks := Marks{mark(1, 100, 7)}
	for log := range uint64(maxLogs + 1) {
		marks.Advance(mark(0, log+1, 7))
	}
	if marks.Covers(mark(0, 1, 0)) || !marks.Covers(mark(0, 2, 7)) || !marks.Covers(mark(1, 100, 7)) || len(marks) != maxLogs+1 {
		t.Errorf("got %v", marks)
	}
}

func cause(log uint64, offset int64, nth int) Cause { return Cause{Log: log, Offset: offset, Nth: nth} }

func TestAnOriginCoversEarlierCausesInEachLog(t *testing.T) {
	origin := Origin{}.With(cause(1, 3, 1)).With(cause(2, 9, 1)).With(cause(1, 5, 2))
	for c, want := range map[Cause]bool{
		cause(1, 4, 9): true, cause(1, 5, 1): true, cause(1, 5, 2): true, cause(2, 9, 1): true,
		cause(1, 5, 3): false, cause(1, 6, 1): false, cause(2, 9, 2): false, cause(3, 0, 1): false,
	} {
		if origin.Covers(c) != want {
			t.Errorf("%v should cover %+v: %v", origin, c, want)
		}
	}
}

// The text is in published events, so every later release must read it.
func TestTheTextOfAnOrigin(t *testing.T) {
	origin, text := Origin{cause(1<<64-1, 0, 1), cause(26, 1234, 12)}, "ffffffffffffffff:0:1,1a:1234:12"
	if origin.String() != text || !slices.Equal(ParseOrigin(text), origin) {
		t.Errorf("got %q and %v", origin, ParseOrigin(text))
	}
	for _, other := range []string{"", "A:1", "1a:2", "1a:2:3,", "1a:2:3,x"} {
		if got := ParseOrigin(other); got != nil {
			t.Errorf("%q gave %v", other, got)
		}
	}
}

func TestAnOriginIsBoundedAndLeavesItsPredecessorAlone(t *testing.T) {
	var origin Origin
	for log := range uint64(3 * maxCauses) {
		before, text := origin, origin.String()
		origin = origin.With(cause(log/2+1, int64(log), 1))
		if before.String() != text || len(origin) > maxCauses || !origin.Covers(cause(log/2+1, int64(log), 1)) {
			t.Fatalf("%s became %s, and then %s", text, before, origin)
		}
	}
}
