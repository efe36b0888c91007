package market_test

import (
	"math"
	"testing"

	"github.com/tailwatch/tailwatch/market"
)

func TestLoss(t *testing.T) {
	if long, short := market.Long.Loss(-0.02), market.Short.Loss(-0.02); long != 0.02 || short != -0.02 {
		t.Errorf("a fall of 0.02 loses %g long and %g short", long, short)
	}
	if math.Signbit(market.Long.Loss(0)) {
		t.Error("an unchanged price loses -0, which JSON would show")
	}
}
