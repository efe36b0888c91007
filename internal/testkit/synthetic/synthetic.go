// Package synthetic makes seeded price feeds for tests.
package synthetic

import (
	"encoding/json"
	"math"
	"math/rand/v2"
	"time"

	"github.com/tailwatch/tailwatch/market"
)

// Weekday returns the nth weekday from Monday 2001-01-01, counting from 0.
func Weekday(n int) market.Date {
	return market.DateOf(time.Date(2001, time.January, 1+n/5*7+n%5, 0, 0, 0, 0, time.UTC))
}

// Closes turns closes into a series' prices, one each weekday.
func Closes(series string, closes ...float64) []market.Price {
	prices := make([]market.Price, len(closes))
	for i := range closes {
		prices[i] = market.Price{Series: series, Date: Weekday(i), Close: new(closes[i])}
	}
	return prices
}

// Prices follows a GARCH(1,1) with an occasional large shock, so that every
// model has violations and changes of zone.
func Prices(series string, days int, seed uint64) []market.Price {
	random := rand.New(rand.NewPCG(seed, 0))
	closes := make([]float64, days)
	price, variance := 100.0, 1e-4
	for i := range closes {
		shock := random.NormFloat64() * math.Sqrt(variance)
		variance = 4e-6 + 0.08*shock*shock + 0.88*variance
		if random.IntN(25) == 0 {
			shock *= 4
		}
		price *= math.Exp(shock)
		closes[i] = math.Round(price*1e4) / 1e4
	}
	return Closes(series, closes...)
}

// Feed interleaves several series of Prices by date.
func Feed(days int, seed uint64, series ...string) []market.Price {
	feed := make([]market.Price, days*len(series))
	for i, name := range series {
		for day, price := range Prices(name, days, seed*1000+uint64(i)) {
			feed[day*len(series)+i] = price
		}
	}
	return feed
}

// Message returns a price as it is sent.
func Message(price market.Price) []byte {
	message, err := json.Marshal(price)
	if err != nil {
		panic(err)
	}
	return message
}
