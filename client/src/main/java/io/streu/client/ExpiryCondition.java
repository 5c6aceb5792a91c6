package io.streu.client;

/** Says when a field gets a new expiry. A field with none counts as expiring last. */
public enum ExpiryCondition {
    ALWAYS(""),
    /** The field must have no expiry. */
    IF_NONE("NX"),
    /** The field must have an expiry. */
    IF_ANY("XX"),
    /** The new expiry must be later than the present one. */
    IF_LATER("GT"),
    /** The new expiry must be earlier than the present one. */
    IF_EARLIER("LT");

    final String word;

    ExpiryCondition(String word) {
        this.word = word;
    }
}
