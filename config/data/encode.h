// From cells as they were read to the numbers that a schema calls for.

#ifndef PUSHSUM_CONFIG_DATA_ENCODE_H_
#define PUSHSUM_CONFIG_DATA_ENCODE_H_

#include "config/data/dataset.h"
#include "core/optimize/rows.h"
#include "core/schema.h"

namespace pushsum::config {

// Each row's features, with an intercept as a last column of ones.
//
// Every feature of a missing cell is NaN. A level or a LIBSVM index that the
// schema lacks adds nothing. With `keep_zeros`, a table's numeric columns have
// an entry in every row, so that they can be centred in place.
//
// The label is a regression's target, -1 or +1 under a binary loss, or else the
// place of the row's class. It is NaN where it is missing or of no known class.
Rows Encode(const RawFeatures& features, const Column& labels,
            const Schema& schema, bool keep_zeros = false);

}  // namespace pushsum::config

#endif  // PUSHSUM_CONFIG_DATA_ENCODE_H_
