package dev.ems.bench;

import java.lang.reflect.Method;
import org.jspecify.annotations.Nullable;

/** Outputs that lead nowhere. */
final class Sinks {
    private Sinks() {}

    static <T> T of(Class<T> output) {
        return output.cast(java.lang.reflect.Proxy.newProxyInstance(
                output.getClassLoader(), new Class<?>[] {output}, Sinks::ignore));
    }

    private static @Nullable Object ignore(Object sink, Method method, Object[] arguments) {
        return null;
    }
}
