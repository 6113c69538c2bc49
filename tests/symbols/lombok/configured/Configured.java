package configured;

import lombok.*;

@Data class Configured {
    final int m_id;
    boolean fOpen, m_isEmpty;
    int m_xRay, m_reads, unprefixed;
    int getId() { m_reads++; return m_id; }
}

@Builder class Built { int m_size; }
