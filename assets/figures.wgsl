// The figures of `app::canvas::agents`.
const DOT = 0u;
const CAR = 1u;
const WALKER = 2u;
const BICYCLE = 3u;
const SCOOTER = 4u;
const VAN = 5u;
const LORRY = 6u;
const BUS = 7u;

