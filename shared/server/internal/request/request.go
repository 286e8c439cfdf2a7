// Package request reads what the routes take from an HTTP request.
package request

import (
	"net/http"

	"handrail/internal/dialect"
	"handrail/internal/jsontree"
	"handrail/shared/server/reply"
)

// JSON parses the JSON object that r carries.
func JSON(r *http.Request) (*jsontree.Node, error) {
	data, err := reply.Body(r)
	if err != nil {
		return nil, err
	}
	return dialect.Parse(data)
}
