package csvdir

import (
	"math"

	"github.com/tdbench/tdbench/cases/internal/draft"
	"github.com/tdbench/tdbench/cases/internal/sheet"
	"github.com/tdbench/tdbench/internal/data/grid"
)

var priceColumns = sheet.Columns{Required: []string{"id", "hour", "price"}}

// prices reads the hourly prices, by the unit's id. It also returns each unit's first row.
func (f *Folder) prices(log *draft.Log) (prices map[string][]float64, first []sheet.Row) {
	prices = map[string][]float64{}
	for _, rows := range ByID(f.Table(log, "prices.csv", priceColumns).Rows) {
		id := rows[0].Text("id")
		for _, r := range inOrderOfHours(log, rows) {
			price := r.Float("price")
			if math.Abs(price) > draft.MaxMagnitude {
				log.Problemf(r.At, "the price must be a finite number below %g", draft.MaxMagnitude)
			}
			prices[id] = append(prices[id], price)
		}
		first = append(first, rows[0])
	}
	return prices, first
}

func priceTable(units []grid.Unit) *Table {
	t := NewTable("id,hour,price")
	for _, u := range units {
		for h, price := range u.Prices {
			t.Add(u.ID, h+1, price)
		}
	}
	return t
}
