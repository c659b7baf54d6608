package dev.ems.game;

import java.lang.annotation.Documented;
import java.lang.annotation.ElementType;
import java.lang.annotation.Retention;
import java.lang.annotation.RetentionPolicy;
import java.lang.annotation.Target;

/** Marks a {@code float} or {@code double} field as an angle, so that it is blended the short way round. */
@Documented
@Retention(RetentionPolicy.RUNTIME)
@Target(ElementType.RECORD_COMPONENT)
public @interface Angle {
    /** A whole turn: 360 for degrees. Radians are the default. */
    double value() default 2 * Math.PI;
}
