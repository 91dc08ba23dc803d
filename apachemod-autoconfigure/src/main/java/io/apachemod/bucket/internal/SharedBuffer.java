package io.apachemod.bucket.internal;

import org.springframework.core.io.buffer.PooledDataBuffer;

/**
 * A pooled buffer whose retained slices keep it alive, as Netty's do. Not every pooled
 * buffer counts so.
 */
public interface SharedBuffer extends PooledDataBuffer {

}
