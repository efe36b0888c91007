// Package suggest finds what a mistyped name was meant to be.
package suggest

import (
	"strings"

	"github.com/agnivade/levenshtein"
)

// longestCompared bounds the quadratic cost of comparing a user's text.
const longestCompared = 128

// Nearest returns the known name with the least edit distance from typed,
// ignoring letter case. The first wins a tie; no names give "".
func Nearest(typed string, known []string) string {
	typed = strings.ToLower(typed[:min(len(typed), longestCompared)])
	nearest, least := "", -1
	for _, name := range known {
		if distance := levenshtein.ComputeDistance(typed, strings.ToLower(name)); least < 0 || distance < least {
			nearest, least = name, distance
		}
	}
	return nearest
}
