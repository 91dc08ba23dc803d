/**
 * Bytes on their way: buckets, and the brigades that hold them.
 * <p>
 * Nobody who uses these types releases a buffer. Pooled memory is only lent to buckets,
 * for as long as a pool lasts. When the loan ends, bytes that some bucket still holds
 * move to the Java heap, and the buffer goes back. So a bucket may be kept for any time,
 * and one that is dropped is ordinary garbage.
 */
@NullMarked
package io.apachemod.bucket;

import org.jspecify.annotations.NullMarked;
