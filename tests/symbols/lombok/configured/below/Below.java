package configured.below;

import lombok.*;
import lombok.experimental.NonFinal;

@Data class Below {
    int m_id, fOther;
    @NonFinal String m_name;
}

@lombok.extern.java.Log class Logging {
    void greet() { LOG.info("hello"); }
}
