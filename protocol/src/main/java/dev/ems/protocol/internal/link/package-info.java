/**
 * Datagrams: their envelope and its encryption, the three kinds that players send or get (MPP, MPR and MRP), and the
 * reliable channel inside the last two.
 */
@NullMarked
package dev.ems.protocol.internal.link;

import org.jspecify.annotations.NullMarked;
