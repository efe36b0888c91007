package admin

import (
	"context"
	"fmt"
	"slices"

	"github.com/tailwatch/tailwatch/capital"
	"github.com/tailwatch/tailwatch/events"
	"github.com/tailwatch/tailwatch/internal/engine"
	"github.com/tailwatch/tailwatch/market"
)

// How a series stands in the bucket.
const (
	StatusOK = "ok"
	// StatusStopped is that of a series with an unreadable record.
	StatusStopped = "stopped"
	// StatusDeleted is that of a series of which only the count of events is left.
	StatusDeleted = "deleted"
)

// Row is a series in a list.
type Row struct {
	Series string `json:"series"`
	Status string `json:"status"`
	// Reason says why a series is stopped.
	Reason     string        `json:"reason,omitempty"`
	Days       int           `json:"days"`
	LastDate   *market.Date  `json:"last_date"`
	Zone       *capital.Zone `json:"zone"`
	Exceptions int           `json:"exceptions"`
	// Seq is that of the latest event.
	Seq uint64 `json:"seq"`
	// Parked counts the prices that wait for the series to be mended.
	Parked int `json:"parked"`
}

func (s *stored) row() Row {
	standing := s.head.Standing
	row := Row{Series: s.name, Status: StatusOK, Days: standing.Days, Exceptions: standing.Exceptions, Seq: s.head.Seq, Parked: len(s.parked)}
	if standing.Days > 0 {
		row.LastDate = &standing.LastDate
	}
	if standing.Zone != "" {
		row.Zone = &standing.Zone
	}
	if err := s.problem(); err != nil {
		row.Status, row.Reason = StatusStopped, err.Error()
	} else if s.head.Engine == nil && len(s.parked) == 0 {
		row.Status = StatusDeleted
	}
	return row
}

// List describes every series but the deleted ones. It reads the pages only of
// those with parked prices, unless asked to verify all.
func (s *State) List(ctx context.Context, verify bool) ([]Row, error) {
	names, err := s.choose(ctx, nil)
	if err != nil {
		return nil, err
	}
	parked, err := s.store.ParkedSeries(ctx)
	if err != nil {
		return nil, err
	}
	rows := []Row{}
	err = inOrder(ctx, names, func(ctx context.Context, name string) (*stored, error) {
		if !verify && parked[name] == nil {
			return s.readHead(ctx, name, false)
		}
		series, err := s.readWhole(ctx, name, parked[name] != nil)
		if err == nil {
			s.inspect(series)
		}
		return series, err
	}, func(series *stored) error {
		if row := series.row(); row.Status != StatusDeleted {
			rows = append(rows, row)
		}
		return nil
	})
	return rows, err
}

// Detail is all that is shown of one series.
type Detail struct {
	Row
	Pages int `json:"pages"`
	// Offsets holds the last record taken from each partition.
	Offsets []Offset `json:"offsets"`
	// Input, Models and Window are those under which the series was built.
	Input  engine.Input `json:"input,omitempty"`
	Models []string     `json:"models,omitempty"`
	Window int          `json:"window"`
	// The rest is empty until the first forecast.
	Close     *float64               `json:"close"`
	Forecasts []events.ModelForecast `json:"forecasts"`
	Exposure  *float64               `json:"exposure"`
	Charge    *float64               `json:"charge"`
	Currency  string                 `json:"currency,omitempty"`
}

// Offset is the place of a record in Kafka.
type Offset struct {
	Partition int   `json:"partition"`
	Offset    int64 `json:"offset"`
}

// Show reads and checks one series.
func (s *State) Show(ctx context.Context, name string) (Detail, error) {
	series, opened, err := s.open(ctx, name)
	if err != nil {
		return Detail{}, err
	}
	detail := Detail{Row: series.row(), Pages: len(series.ids), Offsets: []Offset{}, Forecasts: []events.ModelForecast{}}
	for _, mark := range series.head.Marks {
		detail.Offsets = append(detail.Offsets, Offset{mark.Partition, mark.Offset})
	}
	if opened == nil {
		return detail, nil
	}
	settings := opened.Settings()
	detail.Input, detail.Models, detail.Window, detail.Currency = settings.Input, settings.Models, settings.Window, settings.Currency
	forecast, charge := opened.Latest()
	if forecast != nil {
		detail.Close, detail.Forecasts = forecast.Close, forecast.Forecasts
	}
	if charge != nil {
		detail.Exposure, detail.Charge = charge.Exposure, charge.Charge
		detail.Models = append([]string{charge.Model}, slices.DeleteFunc(slices.Clone(detail.Models), func(name string) bool { return name == charge.Model })...)
	}
	return detail, nil
}

// Prices returns a series' stored history as messages.
func (s *State) Prices(ctx context.Context, name string) ([]market.Price, error) {
	series, opened, err := s.open(ctx, name)
	switch {
	case err != nil:
		return nil, err
	case series.unreadable != nil:
		return nil, fmt.Errorf("the history of %q cannot be read: %w", name, series.unreadable)
	case opened == nil:
		return nil, nil
	}
	return opened.Prices(name)
}

func (s *State) open(ctx context.Context, name string) (*stored, *engine.Series, error) {
	if _, err := s.choose(ctx, []string{name}); err != nil {
		return nil, nil, err
	}
	series, err := s.readWhole(ctx, name, true)
	if err != nil {
		return nil, nil, err
	}
	return series, s.inspect(series), nil
}
