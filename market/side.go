package market

// Side says which way a position faces, and so which returns are losses.
type Side string

// A long position loses when the price falls, a short one when it rises.
const (
	Long  Side = "long"
	Short Side = "short"
)

// Loss returns the loss that a return causes on this side. A gain is negative.
func (s Side) Loss(ret float64) float64 {
	if s == Short {
		return ret
	}
	return 0 - ret // not -ret, which would turn 0 into -0
}
