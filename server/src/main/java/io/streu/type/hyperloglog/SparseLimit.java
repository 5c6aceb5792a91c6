package io.streu.type.hyperloglog;

/** Up to what length, with its header, a HyperLogLog stays sparse. The default is Redis's. */
public record SparseLimit(int maxBytes) {
    public static final SparseLimit STANDARD = new SparseLimit(3000);
}
