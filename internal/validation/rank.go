package validation

import (
	"cmp"
	"slices"

	"github.com/tailwatch/tailwatch/backtest"
	"github.com/tailwatch/tailwatch/market"
)

// Contests groups the results that compete: those of one series, side and level,
// in the order in which each group first appears. The best comes first.
func Contests(results []*Result) [][]*Result {
	type key struct {
		series  string
		side    market.Side
		level   float64
		horizon int
	}
	groups := groupBy(results, func(r *Result) key { return key{r.Series, r.Side, r.Level, r.Horizon} })
	for _, group := range groups {
		place := func(r *Result) int { return *cmp.Or(r.Rank, new(len(group)+1)) }
		slices.SortStableFunc(group, func(a, b *Result) int { return cmp.Compare(place(a), place(b)) })
	}
	return groups
}

func groupBy[Item any, Key comparable](items []Item, keyOf func(Item) Key) (groups [][]Item) {
	index := map[Key]int{}
	for _, item := range items {
		at, seen := index[keyOf(item)]
		if !seen {
			at, index[keyOf(item)], groups = len(groups), len(groups), append(groups, nil)
		}
		groups[at] = append(groups[at], item)
	}
	return groups
}

// rank orders one contest by its loss function, and tests each against the best.
func (j Judging) rank(contest []*Result) {
	if !slices.ContainsFunc(contest, func(r *Result) bool { return r.Track.VaR != nil }) {
		j.RankBy = "expectile" // the only loss that they have
	}
	var ranked []*Result
	for _, r := range contest {
		switch {
		case r.Losses[j.RankBy] == nil:
			r.explain("it has no " + j.RankBy + " loss to be ranked by")
		case len(ranked) > 0 && !r.Track.sameDays(ranked[0].Track):
			r.explain("it is not ranked, since its days or losses are not those of " + ranked[0].Model)
		default:
			ranked = append(ranked, r)
		}
	}
	slices.SortStableFunc(ranked, func(a, b *Result) int { return cmp.Compare(*a.Losses[j.RankBy], *b.Losses[j.RankBy]) })
	var best []float64
	for i, r := range ranked {
		_, daily, _ := backtest.Score(r.Track.tested(), j.RankBy) // it has a value
		if r.Rank, r.RankedBy = new(i+1), j.RankBy; i == 0 {
			best = daily
			continue
		}
		r.VersusBest = new(backtest.DieboldMariano(daily, best))
		if ahead := ranked[i-1]; *ahead.Losses[j.RankBy] == *r.Losses[j.RankBy] {
			r.Rank = ahead.Rank
		}
	}
}
