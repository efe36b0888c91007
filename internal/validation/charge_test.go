package validation

import (
	"testing"

	"github.com/tailwatch/tailwatch/capital"
	"github.com/tailwatch/tailwatch/internal/engine"
)

func TestADeskThatIsRedByItsActualLossesHasAFault(t *testing.T) {
	for actual, want := range map[int]string{0: NoFault, 12: "too many violations by the rules for desks"} {
		track := &Track{Horizon: 1, Input: engine.PnL}
		track.Level = 0.99
		for day := range 250 {
			trial := engine.Trial{Loss: float64(day % 7), VaR: 100, ByLoss: day == 30 || day == 55 || day == 200, ByActual: day < actual}
			if trial.ByLoss {
				trial.Loss = 120
			}
			track.Loss, track.VaR = append(track.Loss, trial.Loss), append(track.VaR, trial.VaR)
			track.AddDeskDay(trial)
		}
		r, err := Judging{Brief: true}.judge(track, nil)
		if err != nil || r.Verdict != want || (*r.Zone == capital.Red) != (actual > 0) {
			t.Errorf("with %d actual violations: %+v, %v", actual, r, err)
		}
	}
}
