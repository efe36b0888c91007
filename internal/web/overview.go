package web

import (
	"strings"

	"github.com/tailwatch/tailwatch/internal/board"
	"github.com/tailwatch/tailwatch/internal/config"
)

const (
	rowsPerPage  = 25
	overdueShown = 6
)

type overview struct {
	board.Page
	board.Query
	Violations []board.Violation
	Alerts     []board.Event
	Overdue    []board.Row
	// Feed is the command that sends a first file.
	Feed string
}

func (s Site) overview(r *request) (_ any, err error) {
	o := overview{Query: r.listing(rowsPerPage), Feed: "monitor feed --kafka " + strings.Join(s.Kafka.Brokers, ",")}
	if r.err != nil {
		return nil, r.err
	}
	if s.Kafka.Topic != config.Default().Kafka.Topic {
		o.Feed += " --topic " + s.Kafka.Topic
	}
	if o.Page, err = s.Board.List(o.Query, r.now); err != nil {
		return nil, err
	}
	if o.Violations, o.Alerts = s.Board.Latest(r.Context()); o.Counts.Overdue == 0 {
		return o, nil
	}
	overdue, err := s.Board.List(board.Query{Only: "overdue", Sort: "last_date", Limit: overdueShown}, r.now)
	o.Overdue = overdue.Series
	return o, err
}

type tile struct {
	Filter, Label string
	Count         int
}

// Tiles leaves out the rare counts while they are 0.
func (o overview) Tiles() []tile {
	c := o.Counts
	tiles := []tile{
		{"red", "in the red zone", c.Red},
		{"yellow", "in the yellow zone", c.Yellow},
		{"green", "in the green zone", c.Green},
		{"violated", "violated on their last day", c.Violated},
		{"overdue", "with an overdue price", c.Overdue},
	}
	for _, rare := range []tile{{"stopped", "stopped", c.Stopped}, {"waiting", "with too few days", c.Waiting}} {
		if rare.Count > 0 {
			tiles = append(tiles, rare)
		}
	}
	return tiles
}

type column struct{ Sort, Label, Class string }

func (overview) Columns() []column {
	return []column{
		{"series", "Series", ""},
		{"zone", "Zone", ""},
		{"exceptions", "Exceptions", "n"},
		{"var", "VaR 99%", "n"},
		{"es", "ES 99%", "n wide"},
		{"charge", "Charge", "n wide"},
		{"last_date", "Last price", "n wide"},
	}
}

// Order is the value of aria-sort for the sorted column.
func (o overview) Order() string {
	if (o.Sort == "series" || o.Sort == "last_date") != o.Reverse {
		return "ascending"
	}
	return "descending"
}

func (o overview) First() int    { return o.Offset + 1 }
func (o overview) Last() int     { return o.Offset + len(o.Series) }
func (o overview) Previous() int { return max(o.Offset-o.Limit, 0) }
