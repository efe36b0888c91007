// Package market defines what Tailwatch reads: the price message, its dates,
// and series names with their tokens.
package market

// Price is one message on the Kafka topic: what is known of a series on a date.
// Encode it with encoding/json, and key the record by Series. A nil field was
// not sent.
type Price struct {
	Series string `json:"series"`
	Date   Date   `json:"date"`

	// Close is the closing price, level or yield.
	Close *float64 `json:"close,omitempty"`
	// Return is the value of a series of returns. Beside Close, it replaces
	// the computed log return.
	Return *float64 `json:"return,omitempty"`
	// Split is new shares per old share, effective on this date.
	Split *float64 `json:"split,omitempty"`
	// Dividend is cash per new share, effective on this date.
	Dividend *float64 `json:"dividend,omitempty"`
	// Exposure is the signed market value from this close on, or the quantity
	// for a series of differences.
	Exposure *float64 `json:"exposure,omitempty"`

	// PnL, PnLActual and PnLTheoretical are a desk's hypothetical, actual and
	// risk-theoretical P&L, with a profit positive.
	PnL            *float64 `json:"pnl,omitempty"`
	PnLActual      *float64 `json:"pnl_actual,omitempty"`
	PnLTheoretical *float64 `json:"pnl_theoretical,omitempty"`
	// VaR and ES are a desk's own forecasts for this date, as positive losses.
	VaR ByLevel `json:"var,omitempty"`
	ES  ByLevel `json:"es,omitempty"`

	// Anchor marks a close that only starts a run of returns, and may be on
	// another scale than the closes sent before. If the date has a price
	// already, that price stays.
	Anchor bool `json:"anchor,omitempty"`
	// Backfill marks history: it moves the state, and raises no alerts.
	Backfill bool `json:"backfill,omitempty"`
	// Delete withdraws the price of this date.
	Delete bool `json:"delete,omitempty"`
}

// OfDesk reports whether the message has any of a desk's fields.
func (p Price) OfDesk() bool {
	return p.PnL != nil || p.PnLActual != nil || p.PnLTheoretical != nil || len(p.VaR) > 0 || len(p.ES) > 0
}
