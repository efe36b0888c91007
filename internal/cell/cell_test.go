package cell

import (
	"fmt"
	"testing"
)

func TestNumbersUnderEachMark(t *testing.T) {
	for text, want := range map[string]string{
		"1": "1 1", "-.5": "-0.5 no", ",5": "no 0.5", "1.234": "1.234 1234", "0.234": "0.234 no", "1234,567": "no 1234.567", "1,234.5": "1234.5 no",
		"1.234.567": "no 1.234567e+06", "1,42,951": "142951 no", "1 234,5": "no 1234.5", "1’234.5": "1234.5 no", "1,5E-3": "no 0.0015", "1.234e3": "1234 no",
		"$-1.5": "-1.5 no", "-US$ 1.5": "-1.5 no", "(1.5)": "-1.5 no", "($1.5)": "-1.5 no", "1,5-": "no -1.5", "−1,5 zł": "no -1.5", "CHF 2": "2 2",
		"Rs.5": "5 5", "＋１２．５": "12.5 no", "4.5 %": "4.5 no",
		"1,2,3": "no no", "12 34": "no no", "1.234,567.8": "no no", "--1": "no no", "(-1)": "no no", "1-2": "no no", "0x10": "no no", "1_000": "no no",
		"Inf": "no no", "1e999": "no no", "1.2M": "no no", "about 5": "no no", "ABC 5": "no no", "<5": "no no", "99-16": "no no", "4:1": "no no", "1e": "no no",
	} {
		under := func(mark Mark) string {
			if value, ok := Number(text, mark); ok {
				return fmt.Sprint(value)
			}
			return "no"
		}
		if got := under(Point) + " " + under(Comma); got != want {
			t.Errorf("%q is %s, want %s", text, got, want)
		}
	}
}

func TestDatesThatReadOneWay(t *testing.T) {
	for want, texts := range map[string][]string{
		"2024-01-02": {
			"2024-01-02T23:30:00-05:00", "2024/1/2", "2024.01.02 00:00", "20240102", "20240102.0", "20240102 093000", "20240102160000", "2024年1月2日", "2024. 1. 2.",
			"Jan 2nd, 2024", "02-JAN-24", "02JAN2024", "2024-Jan-02", "mar, 2 ene 2024", "2 de janeiro de 2024", "Di, 2. Januar 2024", "Tue Jan  2 16:00:00 EST 2024",
			"45293", "45293.99", "1704153600", "1704153600000000000",
		},
		"1999-08-01": {"1er août 1999", "1 Ago 99", "1 sierpnia 1999"},
		"2023-03-31": {"31. März 2023", "31 Mrz 2023", "31032023", "31.3.2023", "3/31/2023"},
		"2021-10-09": {"9 out 2021", "9 paź 2021", "9 Okt. 2021"},
	} {
		for _, text := range texts {
			readings := ReadDate(text)
			if day, ok := readings.In(readings.First()); !ok || day.String() != want {
				t.Errorf("%q is %s, want %s", text, day, want)
			}
		}
	}
}

func TestWhatIsNoDay(t *testing.T) {
	for _, text := range []string{"2023-02-29", "2024-13-01", "31/04/2024", "2 jui 2024", "1,234.56", "1.234.567", "16:00", "2024", "Jan 2024", "2024-01-02 00:00;5", "12", "May", "1/2"} {
		if readings := ReadDate(text); readings.First() != NoFormat {
			t.Errorf("%q is a date, %s", text, readings.First())
		}
	}
}

func TestParseFormat(t *testing.T) {
	for text, want := range map[string]Format{
		"dmy": DayFirst, "DD/MM/YYYY": DayFirst, "dd-mm-aaaa": DayFirst, "%d-%b-%y": DayFirst, "02/01/2006": DayFirst, "day-first": DayFirst,
		"%m/%d/%Y %H:%M": MonthFirst, "1/2/06": MonthFirst, "YYMMDD": YearFirst, "excel": Serial, "ydm": NoFormat, "tomorrow day": NoFormat, "/": NoFormat,
	} {
		if got, err := ParseFormat(text); got != want || (err != nil) != (want == NoFormat) {
			t.Errorf("%q gives %s, %v", text, got, err)
		}
	}
}
