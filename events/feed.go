package events

import "github.com/tailwatch/tailwatch/market"

// Quality says that a price looks wrong, or could not be used.
type Quality struct {
	Header
	// Kind is "suspect_jump", "nonpositive", "stale", "gap", "too_late" or
	// "unusable". Later releases may add others.
	Kind   string `json:"kind"`
	Detail string `json:"detail"`
	// Applied says whether the price counts all the same.
	Applied bool `json:"applied"`
}

func (*Quality) about() (Kind, string) { return KindQuality, "" }

// Restatement says that past results have changed. Published events are never
// rewritten, so a subscriber that keeps violations applies these lists.
type Restatement struct {
	Header
	// Reason is "correction", "late_price", "deletion", "configuration" or
	// "side_change". Later releases may add others.
	Reason string `json:"reason"`
	// From is the first date whose results may differ.
	From      market.Date   `json:"from"`
	Withdrawn []ViolationID `json:"withdrawn"`
	Added     []ViolationID `json:"added"`
	// Omitted counts the oldest entries left out of the two lists, where they
	// would not fit in one message.
	Omitted int `json:"omitted,omitempty"`
}

func (*Restatement) about() (Kind, string) { return KindRestatement, "" }

// ViolationID picks out one violation of a series.
type ViolationID struct {
	Date  market.Date `json:"date"`
	Model string      `json:"model"`
	Side  market.Side `json:"side"`
	Level float64     `json:"level"`
}

// Rejected says that a Kafka record could not be read as a price. Its series
// is PartitionSeries(Partition), and its date that of the record's timestamp.
type Rejected struct {
	Header
	Topic     string `json:"topic"`
	Partition int    `json:"partition"`
	Offset    int64  `json:"offset"`
	Reason    string `json:"reason"`
	// Payload is the record's first 1 KB, with U+FFFD for what is not UTF-8.
	Payload string `json:"payload"`
}

func (*Rejected) about() (Kind, string) { return KindRejected, "" }
