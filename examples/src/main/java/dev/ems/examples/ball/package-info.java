/** Football, with a ball that every client predicts. */
@NullMarked
package dev.ems.examples.ball;

import org.jspecify.annotations.NullMarked;
