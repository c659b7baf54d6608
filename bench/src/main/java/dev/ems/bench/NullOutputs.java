package dev.ems.bench;

import java.lang.reflect.Method;
import org.jspecify.annotations.Nullable;

/** Outputs that lead nowhere. */
final class NullOutputs {
    private NullOutputs() {}

    static <T> T of(Class<T> output) {
        return output.cast(java.lang.reflect.Proxy.newProxyInstance(
                output.getClassLoader(), new Class<?>[] {output}, NullOutputs::ignore));
    }

    private static @Nullable Object ignore(Object sink, Method method, Object[] arguments) {
        return null;
    }
}
